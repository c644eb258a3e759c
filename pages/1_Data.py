"""What did I load, and what is it like?"""

from riskcore.ui.pages.data import show

show()
