PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: book chapter

book:
	$(BIN)/python book/_ext/build.py

chapter:
	$(BIN)/python book/_ext/build.py "$(NAME)"
