"""survey.yml: its keys, its validation, and finding surveys in a data folder."""
