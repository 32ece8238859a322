"""What import-linter's contracts cannot say."""

from graphlib import TopologicalSorter

import grimp

PACKAGES = ("kinematics", "severity_models", "risk_chain", "validation_cases", "ridedown")


def test_no_module_imports_itself_by_any_path():
    """Imports inside functions count too. The sorter raises an error that names the circle."""
    graph = grimp.build_graph(*PACKAGES, exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
