site_name: duizhao 對照
strict: true
hooks: [tools/mkdocs_hooks.py]
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }
theme:
  name: material
  font: false  # so that the manual calls no other host
  features: [navigation.sections, content.code.copy]
plugins:
  - search:
      separator: '[\s\-,，。、：；（）「」]+|(?=[\u3400-\u9fff])|(?<=[\u3400-\u9fff])'
markdown_extensions:
  - toc: { permalink: true, slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } }
  - pymdownx.superfences
nav:
  - index.md
  - 典藏人員: [curators/installing.zh-Hant.md, curators/guide.zh-Hant.md, curators/website.zh-Hant.md]
  - Curators:
      - curators/installing.md
      - curators/desk.md
      - curators/tutorial.md
      - curators/drafting.md
      - curators/privacy.md
      - curators/loading.md
      - curators/photos.md
      - curators/reports.md
      - curators/names.md
      - curators/counting.md
      - curators/harvesting-in.md
      - curators/website.md
  - Technicians:
      - technicians/server.md
      - technicians/server.zh-Hant.md
      - technicians/shared-desk.md
      - technicians/operations.md
      - technicians/stores.md
      - performance.md
  - Consumers of the data:
      - consumers/linked-data.md
      - consumers/formats.md
      - consumers/harvesting.md
      - consumers/feed.md
      - consumers/iiif.md
      - consumers/browsing.md
  - Contributors: [contributing.md, design.md]
  - Reference:
      - glossary.md
      - reference/commands.md
      - reference/python.md
      - reference/project-toml.md
      - reference/projects.md
      - reference/records.md
      - reference/files.md
      - reference/formats.md
      - reference/dates.md
      - reference/licences-and-places.md
  - Crosswalks:
      - crosswalks/README.md
      - crosswalks/lanyang.md
      - crosswalks/litienlu.md
      - crosswalks/utheatre.md
      - crosswalks/shanhai.md
      - crosswalks/folklore.md
      - crosswalks/standards.md
site_dir: build/manual
