from relgrowth.warehouse import outbox
from relgrowth.warehouse.connection import writing


def test_a_digest_and_a_stages_email_never_supersede_each_other(program):
    with writing(program.folder) as db:
        outbox.queue(db, "<stage>", 1, ["pm@example.org"], ["DT1"])
        outbox.queue(db, "<digest>", 1, ["pm@example.org"], ["pump"], digest=True)
        assert {letter.message_id for letter in outbox.pending(db)} == {"<stage>", "<digest>"}
        outbox.queue(db, "<next>", 2, ["pm@example.org"], ["DT2"])
        owed = {letter.message_id: letter.subjects for letter in outbox.pending(db)}
    assert owed == {"<digest>": ("pump",), "<next>": ("DT1", "DT2")}
