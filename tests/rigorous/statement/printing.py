"""What the terminal prints, on one line, so that a test need not know where the lines break."""

from snakeproof.rigorous.statement.content import loop_statement
from snakeproof.rigorous.statement.terminal import loop_text


def statement_words(statement):
    return " ".join(loop_text(statement, []).split())


def theorem_words(theorem):
    return statement_words(loop_statement(theorem))
