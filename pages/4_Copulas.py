"""How do the assets move together, above all in a crash?"""

from riskcore.ui.pages.copulas import show

show()
