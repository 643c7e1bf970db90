"""The four diagrams: a graph is laid out as a scene, which is painted or exported."""
