"""PyTorch Geometric's side: the network of rsc_tui.pyg, with its operator normalised outside the step.

csr              The operator is PyTorch's CSR tensor, which every backward pass transposes again.
transposed-once  The same layers, but their sparse product is handed the transpose, and has 32-bit indices.
torch-sparse     The operator is a SparseTensor, if torch_sparse is installed.
edge-list        gat's edges are a list, in order of target.
"""

import torch_geometric
from peer import BY_HAND, Job
from peer_model import Built, Graph, build_by_hand, transposed_once
from rsc_tui.pyg import Network, Spec
from torch_geometric.utils import sort_edge_index

VERSION = f"PyG {torch_geometric.__version__}"


def build(job: Job, form: str, graph: Graph) -> Built:
    x, nodes = graph.x, len(graph.x)
    network = Network(Spec(x.shape[1], graph.classes(), job.model, job.layers, job.hidden, heads=job.heads))
    operator = network.operator(graph.edge_index, nodes, directed=True)  # the file has each direction
    if form == BY_HAND:
        return build_by_hand(job, graph, transposed_once(operator))
    if form == "transposed-once":
        product = transposed_once(operator)
        for conv in network.convs:
            conv.message_and_aggregate = lambda _, x: product(x[0] if isinstance(x, tuple) else x)
    elif form == "edge-list":
        operator = sort_edge_index(operator, sort_by_row=False)
    elif form == "torch-sparse":
        from torch_sparse import SparseTensor

        if job.model == "gat":
            operator = SparseTensor(row=operator[1], col=operator[0], sparse_sizes=(nodes, nodes))
        else:
            operator = SparseTensor.from_torch_sparse_csr_tensor(operator)
        if job.model == "sage":  # SAGEConv drops a SparseTensor's values
            for conv in network.convs:
                conv.aggr = "mean"
    return network, lambda: network(x, operator)
