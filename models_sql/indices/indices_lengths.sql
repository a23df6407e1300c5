{{ version_context('lengths') }}
