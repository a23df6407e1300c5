{{ sefsc_index_table(peel=1) }}
