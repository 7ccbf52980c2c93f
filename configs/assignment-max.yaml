description: The assignment of greatest total, for a file of profits.
extends: assignment
problem: {use: assignment, maximise: true}
