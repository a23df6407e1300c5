"""The author's own sections. `markdown` reads them, `quotations` fills in their figures and `placing` orders them."""
