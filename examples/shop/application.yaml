vernal.profiles.default: dev

shop:
  owner: ${SHOP_OWNER:nobody}
  currency: EUR
  supplier-delay: 5ms
  products:
    - { id: tulip, price: 3.5, stock: 40 }
    - { id: crocus, price: 2, stock: 25 }

management.endpoints.web.exposure.include: health
