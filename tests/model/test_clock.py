from concurrent.futures import ThreadPoolExecutor

from ledfx.model.clock import WakeEvent


def test_a_wake_event_stays_set_until_it_is_cleared():
    event = WakeEvent()
    for _ in range(2):
        assert not any(event.wait(timeout) for timeout in (-1, 0, 1e-4))
        event.set()
        event.set()
        assert all(event.wait(timeout) for timeout in (-1, 0, 20, None))
        event.clear()


def test_a_wake_event_wakes_every_thread_that_waits():
    event = WakeEvent()
    with ThreadPoolExecutor() as pool:
        waits = [pool.submit(event.wait, 20) for _ in range(3)]
        event.set()
        assert all(wait.result() for wait in waits)
