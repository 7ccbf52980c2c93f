description: The assignment of greatest total, for a file of profits.
extends: assignment
read: {use: assignment_file, maximise: true}
