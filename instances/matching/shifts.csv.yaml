problem: {use: matching, at_most: {hours: 12}}
