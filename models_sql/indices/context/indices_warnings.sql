{{ version_context('warnings') }}
