site_name: exact-bupp
site_description: Exact, certified Bayesian unit-demand pricing
strict: true
use_directory_urls: false  # so that the built pages also open as local files
hooks: [docs/site.py]
exclude_docs: "*.py"
extra_css: [site.css]
watch: [README.md, exact_bupp]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site loads nothing from other hosts
  features: [navigation.sections, navigation.footer]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - How to:
      - Verify a proof: auditing.md
      - Check a certificate: certificates.md
      - Take a conjecture to a paper: conjectures.md
      - Find a counterexample: counterexamples.md
      - Reproduce a published gap: regular.md
      - Prove a theorem: theorems.md
      - Check float code: checking-floats.md
      - Check a learned mechanism: learned.md
      - Price continuous items: continuous.md
      - Price revenue curves: curves.md
      - Price lotteries and correlated buyers: lotteries.md
      - Run a large job: large-runs.md
      - Typeset a result: typesetting.md
  - Reference:
      - commands.md
      - files.md
      - claims.md
      - Certificates:
          - certificates/core.md
          - certificates/extensions.md
          - certificates/theorems.md
      - python.md
      - Python API:
          - reference/exact_bupp.md
          - reference/continuous.md
          - reference/testing.md
          - reference/checker.md
  - Mathematics:
      - model.md
      - The paper: paper.md
      - errata.md
      - solver.md
      - The checker's lemmas:
          - Overview: lemmas/index.md
          - lemmas/prices.md
          - lemmas/boxes.md
          - lemmas/myerson.md
          - lemmas/menus.md
          - lemmas/two-values.md
          - lemmas/claims.md
          - lemmas/buyers.md
          - lemmas/corridors.md
          - lemmas/densities.md
          - lemmas/theorems.md
          - lemmas/tails.md
      - records.md
  - The project:
      - performance.md
      - contributing.md
