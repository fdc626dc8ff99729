"""Playing notes in: step entry, recording and the computer's keys as a piano."""
