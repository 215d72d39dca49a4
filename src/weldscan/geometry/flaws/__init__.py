"""Find pores, spatter and end craters on the whole surface, between the sections too."""
