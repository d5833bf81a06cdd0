site_name: hci
site_description: Price indices for things that are each unique
use_directory_urls: false  # so that the built site also opens from a folder
exclude_docs: /_site/
hooks: [docs/_site/pages.py]
watch: [README.md, hci]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
  palette: {primary: white}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/_site/keywords.py]
            docstring_style: google
            docstring_section_style: list
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_signature_annotations: true
            separate_signature: true
            line_length: 90
            members_order: source
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - "Tutorial: a diamond feed": tutorial-diamonds.md
      - "Tutorial: any sales file": tutorial-sales.md
      - Which method?: which-method.md
  - Publish:
      - A weekly routine: weekly-routine.md
      - The review: review.md
      - The ledger: ledger.md
      - Transforming a series: series.md
      - A team's set-up: team.md
  - Indices and values:
      - The rolling index: index-command.md
      - Baselines and scores: baselines.md
      - Indices by regression: art-indices.md
      - Official formulas: official-formulas.md
      - Artist indices: artist-indices.md
      - Valuation: valuation.md
      - Python and notebooks: python.md
  - Data:
      - Input: input.md
      - Files and money: files-and-money.md
      - Your own collectable: your-own-collectable.md
      - Lab-grown and fancy: lab-grown-and-fancy.md
  - Methods:
      - The frozen baseline: methods.md
      - The regressions: methods-regression.md
      - The artist indices: methods-artists.md
      - Figures: figures.md
  - Reference:
      - Commands: commands.md
      - Python: functions.md
      - Stored formats: formats.md
      - The code: code.md
