"""The keys of the protection products."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from scenarios.case.book import Amount, LiabilityKeys, MortalityKeys, Rate, Share
from scenarios.common.section import Section
from scenarios.common.source import Source


class ExpenseKeys(Section):
    on_claims: Share = 0.0
    """The expenses as a share of the claims."""
    on_premiums: Share = 0.0
    """The expenses as a share of the premiums."""
    per_policy: Amount = 0.0
    """The yearly expenses for one policy."""
    inflation: Rate = 0.0
    """The yearly growth of the expenses per policy."""


class ProductKeys(Section):
    model_points: Source
    """The table of the product's policies."""
    provision: Amount
    """The product's provision in the statutory accounts, which the case's assets must cover."""
    expenses: ExpenseKeys = ExpenseKeys()
    """The product's expenses."""


class IncapacityKeys(ProductKeys):
    payment_pattern: Source
    """The table of the share of a year's claims that is paid in that year and in each later one."""


class LifeProductKeys(ProductKeys):
    mortality: MortalityKeys = MortalityKeys(male="TH00-02", female="TF00-02")
    """The life tables. One name or one file serves both sexes."""
    mortality_factor: float = Field(1.0, ge=0.1, le=10)
    """The expected deaths divided by those of the life table."""

    @field_validator("mortality", mode="before")
    @classmethod
    def _as_for_savings(cls, value: Any) -> Any:
        return LiabilityKeys._one_table_for_both_sexes(value)


class InvalidityKeys(LifeProductKeys):
    exits: Source
    """The table of the rates of leaving invalidity, by death or by recovery."""
    retirement_age: Annotated[int, Field(ge=18, le=130)] = 62
    """The age at which the annuities stop."""
    indexation: Rate = 0.0
    """The yearly growth of the annuities."""
    revisable: bool = True
    """Whether the annuities bear revision risk."""


class HealthKeys(LifeProductKeys):
    costs: Source
    """The table of the yearly medical cost of one life, by age."""
    medical_inflation: Rate = 0.0
    """The yearly growth of medical costs."""
    premium_indexation: Rate = 0.0
    """The yearly growth of the premiums."""


class CareKeys(LifeProductKeys):
    incidence: Source
    """The table of the yearly rates of becoming dependent, by age."""
    dependent_mortality: Source
    """The table of the death rates of dependent lives."""
    indexation: Rate = 0.0
    """The yearly growth of the benefits."""
    premium_indexation: Rate = 0.0
    """The yearly growth of the premiums."""
    revisable: bool = True
    """Whether the annuities in payment bear revision risk."""


class WholeLifeKeys(LifeProductKeys):
    premium_loading: Share = 0.0
    """The share of each premium that the insurer keeps as a loading."""
    surrender_penalty: Share = 0.0
    """The share of the reserve that the insurer keeps on a surrender."""
    profit_share: Share = 0.0
    """The yearly bonus is this share of the forward rate, less the technical rate."""


class ProtectionKeys(Section):
    incapacity: IncapacityKeys | None = None
    """One year of sick leave cover (incapacité). `false` leaves out a product that an extended case has."""
    invalidity: InvalidityKeys | None = None
    """The invalidity annuities in payment (invalidité)."""
    health: HealthKeys | None = None
    """Medical costs covered for life (provision pour risque croissant)."""
    long_term_care: CareKeys | None = None
    """Long-term care cover (dépendance)."""
    whole_life: WholeLifeKeys | None = None
    """Whole life assurance (vie entière)."""

    @field_validator("*", mode="before")
    @classmethod
    def _false_leaves_a_product_out(cls, value: Any) -> Any:
        return None if value is False else value

    @model_validator(mode="after")
    def _has_a_product(self) -> Self:
        if all(keys is None for _, keys in self):
            raise ValueError(f"give at least one of {', '.join(type(self).model_fields)}")
        return self
