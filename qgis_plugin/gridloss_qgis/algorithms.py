"""The two algorithms: each comes by a study file, runs it and loads the results."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QThread

from .answers import Answers
from .command import find_command, run_study
from .parameters import layer_parameters
from .provinces import require_whole_provinces
from .results import load_results
from .study import new_study


class _Run(core.QgsProcessingAlgorithm):
    results_to_load: Path | None = None

    def questions(self) -> list[core.QgsProcessingParameterDefinition]:
        raise NotImplementedError

    def results_in(self, folder: Path) -> Path:
        raise NotImplementedError

    def study(self, answers: Answers, folder: Path) -> AbstractContextManager[Path]:
        raise NotImplementedError

    def createInstance(self) -> _Run:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for question in self.questions():
            self.addParameter(question)
        self.addParameter(core.QgsProcessingParameterBoolean("LOAD", "Load the results", True))
        self.addParameter(core.QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"))
        self.addOutput(core.QgsProcessingOutputFile("STUDY_FILE", "Study file"))
        self.addOutput(core.QgsProcessingOutputHtml("REPORT", "Report"))

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: core.QgsProcessingContext,
        feedback: core.QgsProcessingFeedback,
    ) -> dict[str, str]:
        command = find_command()
        folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        results = self.results_in(folder)
        try:
            with self.study(Answers(self, parameters, context), folder) as study:
                feedback.pushInfo(f"Running {study}")
                run_study(command, study, results, feedback)
        except OSError as error:
            raise core.QgsProcessingException(f"The study was not run: {error}") from error
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self.results_to_load = results
        report = results / "report.html"
        return {"OUTPUT": str(folder), "STUDY_FILE": str(study), "REPORT": str(report)}

    def postProcessAlgorithm(
        self, context: core.QgsProcessingContext, feedback: core.QgsProcessingFeedback
    ) -> dict[str, str]:
        # Processing's own loading would lose the layers' order, styles and visibility.
        project = context.project()
        if self.results_to_load is not None and project is not None:
            if QThread.currentThread() == project.thread():
                load_results(self.results_to_load, project)
            else:  # as in a model, from where the project may not be changed
                feedback.pushWarning(f"Open the results from {self.results_to_load}.")
        return {}


class RunLayers(_Run):
    def name(self) -> str:
        return "runlayers"

    def displayName(self) -> str:
        return "Estimate deaths from layers"

    def shortHelpString(self) -> str:
        return (
            "Maps an earthquake's deaths from districts, their residents and a map of shaking.\n"
            "Residents are a field of the districts, or a table with the districts' ids. A "
            "ShakeMap states its measure, unit, magnitude and depth; for a plain raster, give "
            "them.\n"
            "With displaced people or camps, say whether the residents include them, so that "
            "nobody is missed or counted twice.\n"
            "The output folder gets the results, a report, and a study.toml to edit and rerun. "
            "Choose a folder to keep them: a temporary one goes when QGIS closes."
        )

    def questions(self) -> list[core.QgsProcessingParameterDefinition]:
        return layer_parameters()

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: core.QgsProcessingContext,
        feedback: core.QgsProcessingFeedback,
    ) -> bool:
        """Look at the project's own layer, which only this thread may."""
        require_whole_provinces(Answers(self, parameters, context))
        return True

    def results_in(self, folder: Path) -> Path:
        return folder / "results"

    def study(self, answers: Answers, folder: Path) -> AbstractContextManager[Path]:
        return new_study(answers, folder, self.results_in(folder))


class RunStudy(_Run):
    def name(self) -> str:
        return "runstudy"

    def displayName(self) -> str:
        return "Run a study file"

    def shortHelpString(self) -> str:
        return "Runs a gridloss study file, as 'gridloss run' does, and loads its styled results."

    def questions(self) -> list[core.QgsProcessingParameterDefinition]:
        return [core.QgsProcessingParameterFile("STUDY", "Study file", extension="toml")]

    def results_in(self, folder: Path) -> Path:
        return folder

    def study(self, answers: Answers, folder: Path) -> AbstractContextManager[Path]:
        return nullcontext(Path(answers.required("STUDY")))
