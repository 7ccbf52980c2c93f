"""The pool and the links, with the test in the role of the helper."""

import queue
import socket

import pytest

from facetd.engine.ports.helpers import Reply, Task
from facetd.workers.channel import Channel
from facetd.workers.helper import messages_until_recalled
from facetd.workers.link import ChannelLink
from facetd.workers.messages import Join, Leaving, Lost, Ready
from facetd.workers.pool import WorkerPool, WorkerSource

PATIENCE = 60


class OneWorker(WorkerSource):
    def __init__(self):
        self.near, self.far = map(Channel, socket.socketpair())
        self.is_taken = self.is_wanted_back = False

    def take(self, mailbox):
        if self.is_taken:
            return None
        self.is_taken = True
        return ChannelLink(self.near, mailbox)

    def wants_workers_back(self):
        return self.is_wanted_back


@pytest.fixture
def source():
    source = OneWorker()
    yield source
    source.far.close()


@pytest.fixture
def pool(source):
    with WorkerPool([source], "briefing") as pool:
        assert source.far.receive() == Join("briefing", None)
        assert not pool.members()
        source.far.send(Ready())
        pool.receive(PATIENCE)
        yield pool


@pytest.mark.parametrize("answers", [True, False])
def test_a_helper_that_leaves_is_lost_only_if_it_owes_a_reply(pool, source, answers):
    (member,) = pool.members()
    pool.send(member, Task(1, b""))
    source.far.send(Leaving())
    assert (pool.receive(PATIENCE), pool.members()) == ([], [])
    if answers:
        source.far.send(Reply(1))
        assert pool.receive(PATIENCE) == [(member, Reply(1))]
    source.far.shut_down()
    assert pool.receive(PATIENCE) == ([] if answers else [(member, None)])


def test_a_helper_that_is_taken_back_is_lost_once(pool, source):
    (member,) = pool.members()
    pool.send(member, Task(1, b""))
    source.is_wanted_back = True
    assert pool.receive(0.0) == [(member, None)]
    assert (pool.receive(PATIENCE), pool.members()) == ([], [])


def test_a_recalled_helper_still_takes_the_tasks_that_were_on_their_way(source):
    link = source.take(queue.SimpleQueue())
    link.mailbox.put((link, Task(1, b"")))
    assert list(messages_until_recalled(link, lambda: True)) == [Task(1, b"")]
    assert source.far.receive() == Leaving()
    link.close()
    assert isinstance(link.mailbox.get(timeout=PATIENCE)[1], Lost)


def test_a_socket_keeps_its_place_among_the_messages(source):
    kept, passed = socket.socketpair()
    with passed:
        source.near.send("before")
        source.near.send_socket(passed)
        source.near.send("after")
    source.near.close()
    before, received, after = (source.far.receive() for _ in range(3))
    with kept, received:
        received.sendall(b"!")
        assert (before, kept.recv(1), after) == ("before", b"!", "after")
