"""Tables, sentences, charts, diagrams and reports of results. Nothing here imports Qt."""
