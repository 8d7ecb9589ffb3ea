site_name: mipsched
site_description: A workbench for scheduling with sequence-dependent setups
site_dir: build/site
strict: true
validation:
  omitted_files: info
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, navigation.top, content.code.copy, search.highlight, toc.integrate]
  palette:
    primary: blue grey
    accent: indigo
extra_css: [assets/manual.css]
extra:
  generator: false
  # Without a file of this name, the offline plug-in would fetch one from the network.
  polyfills: [assets/iframe-worker.js]

hooks: [manual/hooks.py]
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            separate_signature: true
            merge_init_into_class: true
            filters: ["!^_"]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

nav:
  - Home: index.md
  - Planners:
      - Your first plan: tutorial.md
      - The planning board: board.md
      - Plans and replanning: planners.md
      - Sheets and columns: tables.md
      - How tables are read: reading.md
      - Plan a plant in Python: notebooks/plan-a-plant.ipynb
  - Researchers:
      - Your first formulation: your-formulation.md
      - Notebooks:
          - notebooks/compare-formulations.ipynb
          - notebooks/warm-starts.ipynb
          - notebooks/why-a-bound-is-weak.ipynb
          - notebooks/decompose-a-model.ipynb
          - notebooks/a-variant.ipynb
      - Studies: studies.md
      - Explain a bound: explain.md
      - Decomposition: decomposition.md
      - Column generation: column-generation.md
      - Variants: variants.md
      - The papers' findings: findings.md
  - Reference:
      - Solving and checking: solving.md
      - Commands and flags: reference/commands.md
      - Python:
          - Overview: python.md
          - mipsched: reference/mipsched.md
          - One machine: reference/single-machine.md
          - Plants and shops: reference/plants-and-shops.md
          - Studies: reference/study.md
          - Tours: reference/tsp.md
      - Formulations: formulations.md
      - File formats: formats.md
      - Plants: lines.md
      - Routings, crews and tools: routings.md
      - Shops: shops.md
      - Looms: looms.md
      - Limits: limits.md
      - Glossary: glossary.md
  - Methods and proofs:
      - The default solver: auto.md
      - Lower bounds: bounds.md
      - Methods for plants: plant-methods.md
      - When a bound is a proof: numerics.md
      - Benders: benders.md
      - Tours: tsp.md
      - The papers' methods: methods.md
      - Methods for shops: shop-methods.md
      - Benchmarks: benchmarks.md
      - References: references.md
  - Contributing:
      - How to contribute: contributing.md
      - Architecture: architecture.md
      - Add a method or a problem: extending.md
