models:
  - name: indices_releases
    description: One row per release and version of an index or a combination that it froze.
    config: {tags: [published]}
    columns:
      - name: release
        description: The name that `sandbar release` was given. It is never moved.
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: released_at
        description: When the release was made, in UTC.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_combination
        description: '{{ doc("is_combination") }}'
