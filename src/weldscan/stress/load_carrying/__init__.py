"""Notch stress of fillets through which the force passes, on the plane solver. Imported only when it is asked for.

The joint is built round the scanned fillet. Its unfused root is a slit that ends in keyholes of the reference radius.
"""
