sources:
  - name: history
    tables:
      - name: releases
        description: The versions that each release froze, with a copy of their tables. `sandbar release` writes it.
      - name: purges
        description: The number of each version that `sandbar purge` removed, with a hash of its id.
