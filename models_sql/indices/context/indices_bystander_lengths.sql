{{ version_context('bystander_lengths') }}
