"""Which instrument each note of a score is heard on."""


def programs(score):
    """(pitch, program) for each note."""
    changes = [control for control in score.controls if control.kind == "program"]

    def program_of(note):
        own = (change for change in reversed(changes) if change.channel == note.channel)
        return next(change.value for change in own if change.tick <= note.start)

    return [(note.pitch, program_of(note)) for note in score.notes]
