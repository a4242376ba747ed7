from ledfx import Frame, effect


@effect
def screen(screen: Frame) -> Frame:
    """The colours of the computer's screen, without a film's black bars. It needs --screen."""
    return screen


@effect
def stream(stream: Frame) -> Frame:
    """The live stream from the network, as a layer of a show. It is clear while nothing is sent."""
    return stream
