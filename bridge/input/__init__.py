"""The lenient reader, which turns what people type into a problem and its strict text.

Nothing here is trusted. A certificate holds only the strict text, which the verifier parses again.

    toml_file     a file's bytes, as a table of keys
    problem       that table, as a model, a place to start, and overrides
    given_profile the user's own state in [start], from arrays or from the columns of a `number_table`
    model         the names, constants and equations of the table, as a strict model
    formula       one formula, as its strict text and its exact value
    tokens        the words of a formula, by the regular expressions of `token_patterns`
    grammar/      those words, as a tree
    strict_text   that tree, as strict text
    brackets      adding brackets to a tree, and removing them
    names, scope, unknown_names
                  how names are spelled, which a formula may use, and what to say of any other

Apart from these, `jld2` and `candidates` read the numerical segments that were published with the paper.
"""
