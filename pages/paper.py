from pages.parts import frame

frame.enter()
