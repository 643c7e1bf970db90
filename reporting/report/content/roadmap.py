"""The page of the roadmap, with the worth of waiting."""

from collections.abc import Iterator

from reporting.report.blocks import Block, PictureBlock, Spread, TableBlock, Text
from reporting.report.content.subject import Subject
from reporting.tables.roadmap import later_steps_table, waiting_table
from reporting.text.roadmap import foresight_sentence, knowledge_note, waiting_sentences

_TABLE_HEIGHT, _NOTES_HEIGHT = 135.0, 30.0
_MOST_STEPS = 6


def roadmap(subject: Subject) -> Iterator[Spread]:
    run, paper = subject.run, subject.paper
    if not run.roadmap.has_timing:
        return
    verdict, table = waiting_sentences(run), waiting_table(run)
    steps = later_steps_table(run).without_empty()
    room = paper.bottom - paper.top - _NOTES_HEIGHT - (_TABLE_HEIGHT if table.rows else 0)
    picture = subject.picture("roadmap", paper.across, room)
    blocks: list[Block] = [PictureBlock(picture)]
    if table.rows:
        blocks.append(TableBlock("What waiting is worth", table))
    elif picture.scene.height < room - _TABLE_HEIGHT and len(steps.rows) <= _MOST_STEPS:
        blocks.append(TableBlock("The later steps", steps))
    # The picture has its own note on foresight, and the remedy is not for this page's reader.
    if not foresight_sentence(run.roadmap) and (note := knowledge_note(run)):
        blocks.append(Text(note, "note"))
    title = (
        verdict[0].removesuffix(".")
        if verdict and verdict[0].startswith("Waiting")
        else "What to do now, and what to do later"
    )
    yield Spread(title, blocks, topic="Roadmap")
