"""The keys of the protection products. The classes of `liabilities.protection` give their meaning."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from scenarios.case.book import Amount, LiabilityKeys, MortalityKeys, Rate, Share
from scenarios.common.section import Section
from scenarios.common.source import Source


class ExpenseKeys(Section):
    on_claims: Share = 0.0
    on_premiums: Share = 0.0
    per_policy: Amount = 0.0
    inflation: Rate = 0.0


class ProductKeys(Section):
    model_points: Source
    provision: Amount
    expenses: ExpenseKeys = ExpenseKeys()


class IncapacityKeys(ProductKeys):
    payment_pattern: Source


class LifeProductKeys(ProductKeys):
    mortality: MortalityKeys = MortalityKeys(male="TH00-02", female="TF00-02")
    mortality_factor: float = Field(1.0, ge=0.1, le=10)

    @field_validator("mortality", mode="before")
    @classmethod
    def _as_for_savings(cls, value: Any) -> Any:
        return LiabilityKeys._one_table_for_both_sexes(value)


class InvalidityKeys(LifeProductKeys):
    exits: Source
    retirement_age: Annotated[int, Field(ge=18, le=130)] = 62
    indexation: Rate = 0.0
    revisable: bool = True


class HealthKeys(LifeProductKeys):
    costs: Source
    medical_inflation: Rate = 0.0
    premium_indexation: Rate = 0.0


class CareKeys(LifeProductKeys):
    incidence: Source
    dependent_mortality: Source
    indexation: Rate = 0.0
    premium_indexation: Rate = 0.0
    revisable: bool = True


class WholeLifeKeys(LifeProductKeys):
    premium_loading: Share = 0.0
    surrender_penalty: Share = 0.0
    profit_share: Share = 0.0


class ProtectionKeys(Section):
    incapacity: IncapacityKeys | None = None
    invalidity: InvalidityKeys | None = None
    health: HealthKeys | None = None
    long_term_care: CareKeys | None = None
    whole_life: WholeLifeKeys | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _false_leaves_a_product_out(cls, value: Any) -> Any:
        return None if value is False else value

    @model_validator(mode="after")
    def _has_a_product(self) -> Self:
        if all(keys is None for _, keys in self):
            raise ValueError(f"give at least one of {', '.join(type(self).model_fields)}")
        return self
