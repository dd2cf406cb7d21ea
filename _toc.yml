format: jb-book
root: book/index
parts:
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/datasets
      - file: book/bibliography
