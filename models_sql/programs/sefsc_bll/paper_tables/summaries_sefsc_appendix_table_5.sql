{{ sefsc_index_table(peel=4) }}
