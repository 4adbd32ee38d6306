"""What requests carry. Their keys are a promise; an unknown key is refused."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from annexa.api.workbench.cases import Question

Language = Literal["en", "nl", "fr"]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")
    lang: Language = Field(
        "en", description="The language of descriptions, documents and messages."
    )


class CaseBody(Body):
    case: dict[str, Any] = Field({}, description="As in a JSON case file. It may have a `date`.")
    get: list[str] | None = Field(None, description="The results wanted; the outputs by default.")
    as_printed: bool = Field(False, description="Take equations with an erratum as printed.")
    decimal_comma: bool = Field(
        False, description='The writer uses decimal commas, so refuse a text such as "1.250".'
    )

    def about(self, annex: str) -> Question:
        return Question(annex, self.case, self.get, self.as_printed, self.decimal_comma, self.lang)


class ExplainBody(CaseBody):
    at: list[str] = Field([], description="Only these members, such as `month=jul`.")


class ReportBody(CaseBody):
    format: Literal["pdf", "docx", "html", "json"] = Field(
        "pdf", description="`json` is the audit record."
    )


class DraftBody(Body):
    text: str = Field(description="The whole text of an `.annex` file.")
    line: int = Field(1, description="The declaration at this line is typeset.")


class ComparisonBody(CaseBody):
    text: str = Field(description="The whole text of an `.annex` file.")


class BatchOptions(CaseBody):
    claims: dict[str, str] = Field({}, description="For each column, the result that it declares.")
    tolerance: str = Field("0", description="How far a claim may be off: `0.005` or `1%`.")
    ignore: list[str] = Field([], description="Columns that are not inputs.")
    none: list[str] = Field(
        [], description="Indices of which a dossier without rows has no members."
    )
    sheet: str | None = Field(None, description="Of a workbook; the first by default.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The table's decimal mark.")
    format: Literal["json", "csv", "xlsx", "parquet"] = Field(
        "json", description="`json` is the summary; the others are the whole table of results."
    )
