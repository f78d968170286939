"""One task graph for all partitions.

With `dask.delayed`, each partition would carry its own copy of the tasks before it, and making
thousands of them would take minutes.
"""

import uuid
from collections.abc import Callable, Sequence

from dask.bag import Bag
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, GraphNode, Task, TaskRef
from dask.typing import Key


class Graph:
    def __init__(self) -> None:
        self.tasks: dict[Key, GraphNode] = {}
        # New each time, since the file may have changed under its name.
        self._token = uuid.uuid4().hex

    def call(self, function: Callable[..., object], *arguments: object) -> TaskRef:
        """Adds a task. An argument that is a `TaskRef` stands for that task's result."""
        key = self._new_key(function.__name__.strip("_"))
        self.tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def value(self, name: str, value: object) -> TaskRef:
        """Adds a value that many tasks need, so that it is sent once."""
        key = self._new_key(name)
        self.tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def to_delayed(self, partitions: Sequence[TaskRef]) -> list[Delayed]:
        layer = f"read-xz-{self._token}"
        graph = HighLevelGraph.from_collections(layer, self.tasks)
        return [Delayed(partition.key, graph, layer=layer) for partition in partitions]

    def to_bag(self, partitions: Sequence[TaskRef]) -> Bag:
        name = f"read-text-xz-{self._token}"
        for number, partition in enumerate(partitions):
            self.tasks[name, number] = Alias((name, number), partition.key)
        return Bag(self.tasks, name, len(partitions))

    def _new_key(self, name: str) -> Key:
        return f"{name}-{self._token}", len(self.tasks)
