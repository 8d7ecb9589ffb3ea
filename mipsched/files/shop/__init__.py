"""The public formats for shops."""

from . import brucker_thiele, flexible, job_shop, vallada_ruiz

FORMATS = (job_shop.WITH_LAGS, job_shop.PLAIN, vallada_ruiz.FORMAT, brucker_thiele.FORMAT, flexible.FORMAT)
