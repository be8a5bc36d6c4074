"""One node of the pricing search: its bound, tightened as far as that pays, and the unit to branch on.

A chord credits a unit with parts whose other machines may never be chosen. So the search decides the unit with the most
credit next, whether or not it scores well. In a real shop, few units have much.
"""

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.proof.pricing.chords import bulk_taken, cost_of_a_part, fill, level_scores, score_units, sift_parts
from cellform.engine.proof.pricing.profit import Prices
from cellform.engine.proof.pricing.stack import Stack

_BONUS_STEPS = 5
_LEVELLINGS, _FEW_MISSING = 3, 4  # levelling gains little where fewer machines are still to choose


@inlined
def _leave_out(shop: Shop, stack: Stack, depth: int, last: float, slack: float, owed: int) -> None:
    """The units that would cost the whole slack, but for the one that is owed."""
    for unit in range(shop.units):
        if unit != owed and (last - stack.score[unit]) * shop.width[unit] >= slack:
            stack.undecided[depth, unit] = 0


@inlined
def _most_credited(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int) -> int:
    choice, most = stack.ranked[0], 0.0
    for unit in range(shop.units):
        credit = abs(stack.score[unit] * shop.width[unit] - prices.of_unit[kind, unit])
        if stack.undecided[depth, unit] and credit > most:
            choice, most = unit, credit
    return choice


@inlined
def _falls_by_levelling(
    shop: Shop, prices: Prices, stack: Stack, depth: int, rest: float, slack: float, owed: int
) -> bool:
    """Whether the slack goes. `rest` is all of it but the units' scores. It gives up once that looks unlikely."""
    for turn in range(_LEVELLINGS):
        level_scores(shop, prices, stack, depth, stack.bonus[depth], turn == 0)
        filled, last = fill(shop, stack, depth)
        stack.passes[0] += 1
        if rest + filled <= 0:
            return True
        _leave_out(shop, stack, depth, last, rest + filled, owed)
        if rest + filled > slack * (1 - (turn + 1) / (_LEVELLINGS + 1)):
            break
    return False


@inlined
def next_unit(
    shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, threshold: float, owed: int, with_bonus: bool
) -> int:
    """The unit to decide next, which is `owed` if that is one, or −1 where no set below the node beats the threshold.

    `with_bonus` keeps all parts, and looks by Newton's method for a bonus at which the bound falls to the threshold.
    """
    above = stack.linear[depth] - threshold
    if stack.spare[depth] > 0 and not with_bonus:
        score_units(shop, prices, stack, depth, kind, 0, 0.0)
        stack.spare[depth] = max(above + fill(shop, stack, depth)[0], 0.0)
    sift_parts(shop, prices, stack, depth, stack.spare[depth])
    bonus, before, choice = stack.bonus[depth], 0.0, -1
    for turn in range(_BONUS_STEPS):
        gained, stack.bonus[depth] = score_units(shop, prices, stack, depth, kind, stack.alive[depth], bonus), bonus
        filled, last = fill(shop, stack, depth)
        rest = above + gained - bonus * (prices.least if bonus > 0 else prices.most)
        slack = rest + filled
        if slack <= 0 or (gained == 0 and bonus == 0 and cost_of_a_part(shop, prices, stack, depth, last) >= slack):
            return -1
        _leave_out(shop, stack, depth, last, slack, owed)
        choice = _most_credited(shop, prices, stack, depth, kind)
        bulk = bulk_taken(shop, prices, stack, depth, bonus, last) if with_bonus else prices.least
        stack.passes[0] += 1 + with_bonus
        is_wide = turn == 0 and stack.missing[depth] >= _FEW_MISSING
        if is_wide and _falls_by_levelling(shop, prices, stack, depth, rest, slack, owed):
            return -1
        wanted = prices.least if bonus > 0 else prices.most if bonus < 0 else min(max(bulk, prices.least), prices.most)
        if abs(bulk - wanted) < 1e-3 * prices.least or (bulk - wanted) * before < 0:
            break
        after, before = bonus - 1.1 * slack / (bulk - wanted), bulk - wanted
        bonus = after if after * bonus >= 0 else 0.0
    return owed if owed >= 0 else choice if stack.undecided[depth, choice] else stack.ranked[0]
