"""What is kept in a workspace: its folders, the job store, results, logs and manual cuts."""
