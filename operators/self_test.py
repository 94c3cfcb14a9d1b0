"""Test the preview on this machine's GPU."""

from typing import Any

import bpy

from .base import Reporting


class THICK_SURFACES_OT_self_test(Reporting, bpy.types.Operator):
    """Draw known cases on this GPU, check them against ray tracers, and copy a report"""

    bl_idname = "thick_surfaces.self_test"
    bl_label = "Test This GPU"

    def run(self, context: Any) -> None:
        from ..viewport import self_test

        manager, results = context.window_manager, []
        manager.progress_begin(0, len(self_test.CASES))
        try:
            for result in self_test.results():
                results.append(result)
                manager.progress_update(len(results))
        finally:
            manager.progress_end()
        manager.clipboard = report = self_test.report(results)
        print(report)
        where = "in the console" if bpy.app.background else "on the clipboard"
        if failed := [it.case.name for it in results if not it.passed]:
            self.report(
                {"ERROR"}, f"Wrong on this GPU: {'; '.join(failed)}. The report is {where}."
            )
        else:
            self.report({"INFO"}, f"All {len(results)} cases are right. The report is {where}.")


CLASSES = (THICK_SURFACES_OT_self_test,)
