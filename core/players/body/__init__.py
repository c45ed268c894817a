"""One skinned body: its mesh, its bones and how they are animated."""
