"""Does the filter leave residuals that look independent?"""

from riskcore.ui.pages.volatility import show

show()
