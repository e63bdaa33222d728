class Assessment: ...


assess = companion_settings = None
