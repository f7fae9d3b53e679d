"""The claims. Every ``Claim`` at the top level of a module here is registered."""
