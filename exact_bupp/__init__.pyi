"""The public names. Each is imported on first use, so that a small job pays only for its own."""

from .arithmetic.numbers import exact as exact, to_text as to_text
from .checker import Verdict as Verdict
from .claims.claim import claim as claim
from .claims.families.family import Family as Family
from .claims.families.limit import Limit as Limit, limit as limit
from .claims.quantities import Quantities as Quantities
from .claims.result import ClaimResult as ClaimResult
from .claims.statement import (
    Comparison as Comparison,
    Hypothesis as Hypothesis,
    Statement as Statement,
    statement as statement,
)
from .counterexamples.result import SearchProgress as SearchProgress, SearchResult as SearchResult
from .counterexamples.search import search as search
from .errors import InputError as InputError, InputWarning as InputWarning
from .files.catalogue import cases as cases
from .files.certificates import certificate as certificate, verify as verify
from .files.checkpoint import Checkpoint as Checkpoint
from .files.loading import load as load, load_family as load_family
from .files.menus import load_menu as load_menu, regret as regret
from .files.saving import save as save
from .mechanisms.accounting import discount as discount, revenue_lower_bound as revenue_lower_bound
from .mechanisms.analogue import RegularAnalogue as RegularAnalogue
from .mechanisms.auction import Outcome as Outcome
from .mechanisms.ironing import Ironing as Ironing, iron as iron
from .mechanisms.maximum import welfare as welfare
from .mechanisms.myerson import MyersonAuction as MyersonAuction, myerson_revenue as myerson_revenue
from .mechanisms.pricing_auction import PricingAuction as PricingAuction
from .mechanisms.rules import Pricing as Pricing, price as price, virtual_pricing as virtual_pricing
from .mechanisms.tabulated import Regret as Regret
from .mechanisms.vickrey import VickreyAuction as VickreyAuction
from .model.choice import Sales as Sales, choice as choice, revenue as revenue, sales as sales
from .model.distribution import Distribution as Distribution
from .model.instance import Instance as Instance
from .model.joint import JointInstance as JointInstance
from .model.menus.menu import (
    Lottery as Lottery,
    LotteryOnCopies as LotteryOnCopies,
    MenuSales as MenuSales,
    menu_sales as menu_sales,
)
from .optimum.indifference import (
    Indifference as Indifference,
    indifference_tree as indifference_tree,
)
from .optimum.lotteries.menus import MenuSolution as MenuSolution, optimal_menu as optimal_menu
from .optimum.solution import Progress as Progress, Solution as Solution
from .optimum.solve import optimal_pricing as optimal_pricing
from .paper.audit import Finding as Finding, audit as audit
from .reports.plots import plot as plot
from .reports.proofs import explain as explain
from .theorems.prove import prove as prove
from .theorems.result import ProofProgress as ProofProgress, ProofResult as ProofResult

__version__: str
