"""Documents and results as LaTeX, HTML, Markdown, terminal text, JSON, code and figures."""
