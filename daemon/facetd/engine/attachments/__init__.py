"""What a search can do without, and the point at which each attaches.

| Attachment | Attaches as |
|---|---|
| `proof` | The run's `Gate`, and an `Observer` |
| `debug` | An `Observer` |
| `checkpoints` | `SafePoints.save` |
| `sharing` | `SafePoints.exchange`, and the tree's `Lender` |
| `manual_cuts` | `Search.ask_person` |
"""
