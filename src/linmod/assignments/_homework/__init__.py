"""The book's homeworks: `homework-1` is the module `homework_1`. See docs/homework.md."""
