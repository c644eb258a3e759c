"""Why does any of this matter?"""

from riskcore.ui.pages.learn import show

show()
