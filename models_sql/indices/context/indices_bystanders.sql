{{ version_context('bystanders') }}
