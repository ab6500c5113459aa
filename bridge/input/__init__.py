"""The lenient reader, which turns what people type into a problem and its strict text.

Nothing here is trusted. A certificate holds only the strict text, which the verifier parses again.

    decoding      the bytes of any text file, as text
    toml_file     a problem file's text, as a table of keys
    problem       that table, as a model, a place to start, and overrides
    given_profile the user's own state in [start], from arrays or from the columns of a `number_table`
    model         the names, constants and equations of the table, as a strict model
    constants     the constants, of which those that depend on the parameter are written out
    conserved     the advice for a refused model that can be integrated in x, by `integration`
    formula       one formula, as its tree and its exact value
    remarks       the warnings about it
    ranges, pasting
                  checks of its whole text: for 0.3-0.4, and for what typesetting has lost
    tokens        the words of a formula, by the regular expressions of `token_patterns`, and `number_words`
    grammar/      those words, as a tree
    strict_text   that tree, as strict text
    brackets      adding brackets to a tree, and removing them
    names, scope, unknown_names
                  how names are spelled, which a formula may use, and what to say of any other

Apart from these, `jld2` and `candidates` read the numerical segments that were published with the paper.
"""
