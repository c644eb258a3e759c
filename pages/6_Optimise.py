"""Which weights carry the least tail risk?"""

from riskcore.ui.pages.optimise import show

show()
