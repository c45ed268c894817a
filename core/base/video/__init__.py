"""Reading and writing video: the only code that knows ffmpeg and PyAV."""
