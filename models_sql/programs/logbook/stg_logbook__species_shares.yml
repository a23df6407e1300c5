models:
  - name: stg_logbook__species_shares
    description: One row per year, coast and indexed species. Empty unless unclassified sharks are assigned.
    columns:
      - name: year
        description: '{{ doc("year") }}'
      - name: coast
        description: '{{ doc("coast") }}'
      - name: observer_year
        description: The year of the observers' records that the share comes from.
      - name: species_key
        description: The species, in the form in which names are compared.
      - name: share
        description: The species' share, by number, of the sharks that observers recorded.
      - name: n_species
        description: Number of shark species that the observers recorded on that coast in that year.
